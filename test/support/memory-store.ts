import { MissingObject, ObjectChanged } from '../../functions/engine/errors.ts';
import type { GetOptions, PutOptions, Store } from '../../functions/engine/store.ts';

/** A store in a Map. Reads and writes copy, as a real one's do. */
export class MemoryStore implements Store {
  readonly objects = new Map<string, { bytes: Uint8Array; version: string }>();
  private writes = 0;

  async get(key: string, { offset = 0, length = Infinity, version }: GetOptions = {}) {
    const object = this.objects.get(key);
    if (version !== undefined && object?.version !== version) throw new ObjectChanged(key);
    if (!object) throw new MissingObject(key);
    return new Uint8Array(object.bytes.subarray(offset, offset + length));
  }

  async put(key: string, chunks: readonly Uint8Array[], { ifAbsent }: PutOptions = {}) {
    if (ifAbsent && this.objects.has(key)) return false;
    this.objects.set(key, { bytes: Buffer.concat(chunks), version: String(++this.writes) });
    return true;
  }

  async list(prefix: string) {
    return [...this.objects]
      .filter(([key]) => key.startsWith(prefix))
      .map(([key, { bytes, version }]) => ({ key, size: bytes.length, version }))
      .sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  async stat(key: string) {
    const object = this.objects.get(key);
    return object && { key, size: object.bytes.length, version: object.version };
  }

  async delete(keys: readonly string[]) {
    for (const key of keys) this.objects.delete(key);
  }

  url(key: string) {
    return key;
  }
}
