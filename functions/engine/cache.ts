import { heldBytes } from './bundle.ts';
import type { Ref } from './sections.ts';

interface Entry {
  readonly value: unknown;
  readonly bytes: number;
  readonly version?: string;
}

/** Of a value that is built from saved states. */
export const versionOf = (refs: readonly Ref[]): string => refs.map(({ key, section }) => key + section).join(' ');

/** Values built from immutable objects, kept by a warm worker. The least recently used go first. */
export class Cache {
  private readonly entries = new Map<string, Entry>();
  bytes = 0;

  async get<T>(key: string, capacity: number, build: () => Promise<T>, version?: string): Promise<T> {
    if (this.entries.get(key)?.version !== version) this.remove(key);
    const known = this.entries.get(key);
    const value = known ? (known.value as T) : await build();
    const bytes = known?.bytes ?? heldBytes(value) + 1024;
    this.remove(key);
    if (bytes > capacity) return value;
    for (const oldest of this.entries.keys()) {
      if (this.bytes + bytes <= capacity) break;
      this.remove(oldest);
    }
    this.entries.set(key, { value, bytes, version });
    this.bytes += bytes;
    return value;
  }

  private remove(key: string): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}
