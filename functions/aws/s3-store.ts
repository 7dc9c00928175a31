import { Readable } from 'node:stream';
import {
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { MOST_WHOLE_BYTES, PART_BYTES, partBytesFor } from '../engine/billing.ts';
import { MissingObject, ObjectChanged } from '../engine/errors.ts';
import { byteLength, type GetOptions, type ObjectInfo, type PutOptions, type Store } from '../engine/store.ts';
import { clientOptions, explain, nameOf, statusOf } from './sdk.ts';

const KEYS_PER_DELETE = 1000;
const CONTENT_TYPES: Readonly<Record<string, string>> = {
  csv: 'text/csv; charset=utf-8',
  html: 'text/html; charset=utf-8',
  json: 'application/json',
  txt: 'text/plain; charset=utf-8',
};

let sharedClient: S3Client | undefined;

/** One client for the process, so that every bucket shares its connections and credentials. */
export function s3Client(): S3Client {
  sharedClient ??= new S3Client({
    ...clientOptions(),
    // A custom endpoint seldom resolves <bucket>.<host>.
    forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL),
    followRegionRedirects: true,
    // A request's signature already covers its body, and the engine checks what it reads.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
  return sharedClient;
}

/** Reads into memory of its own, so that typed arrays of any width can view it. */
async function readBody(body: Readable, size: number, onBytes: GetOptions['onBytes']): Promise<Uint8Array> {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size);
  let filled = 0;
  for await (const chunk of body) {
    bytes.set(chunk, filled);
    filled += chunk.length;
    onBytes?.(chunk.length);
  }
  if (filled === size) return bytes;
  throw Object.assign(new Error(`S3 sent ${filled} of ${size} bytes`), { code: 'ERR_STREAM_PREMATURE_CLOSE' });
}

function* slices(chunks: readonly Uint8Array[]): Generator<Buffer> {
  for (const { buffer, byteOffset, length } of chunks) {
    for (let at = 0; at < length; at += PART_BYTES) {
      yield Buffer.from(buffer, byteOffset + at, Math.min(PART_BYTES, length - at));
    }
  }
}

/** A bucket as a store. An object's version is its ETag. */
export class S3Store implements Store {
  constructor(
    readonly bucket: string,
    private readonly client: S3Client = s3Client(),
  ) {}

  url(key: string): string {
    return `s3://${this.bucket}/${key}`;
  }

  async get(
    key: string,
    { offset = 0, length = Infinity, version, signal, onBytes }: GetOptions = {},
  ): Promise<Uint8Array> {
    // HTTP has no empty range, so an empty read asks for a byte.
    const last = length === Infinity ? '' : offset + Math.max(length, 1) - 1;
    const Range = offset === 0 && last === '' ? undefined : `bytes=${offset}-${last}`;
    try {
      const { Body, ContentLength = 0 } = await this.client.send(
        new GetObjectCommand({ Bucket: this.bucket, Key: key, Range, IfMatch: version }),
        { abortSignal: signal },
      );
      return (await readBody(Body as Readable, ContentLength, onBytes)).subarray(0, length);
    } catch (error) {
      const missing = nameOf(error) === 'NoSuchKey';
      if (statusOf(error) === 416) return new Uint8Array(0);
      if (statusOf(error) === 412 || (missing && version !== undefined)) throw new ObjectChanged(this.url(key));
      throw missing ? new MissingObject(this.url(key)) : explain(error, this.url(key));
    }
  }

  put(key: string, chunks: readonly Uint8Array[], options?: PutOptions): Promise<boolean> {
    const size = byteLength(chunks);
    return this.write(
      key,
      size > MOST_WHOLE_BYTES ? Readable.from(slices(chunks)) : Buffer.concat(chunks),
      size,
      options,
    );
  }

  /** As `put`, for a body that need not fit in memory. */
  async write(key: string, Body: Readable | Buffer, size: number, options: PutOptions = {}): Promise<boolean> {
    const { client } = this;
    const ContentType = CONTENT_TYPES[key.slice(key.lastIndexOf('.') + 1)];
    const params = {
      Bucket: this.bucket,
      Key: key,
      Body,
      ContentType,
      IfNoneMatch: options.ifAbsent ? '*' : undefined,
    };
    const partSize = partBytesFor(size);
    try {
      if (Body instanceof Readable) await new Upload({ client, params, partSize }).done();
      else await client.send(new PutObjectCommand(params));
      return true;
    } catch (error) {
      if (statusOf(error) === 412) return false;
      throw explain(error, this.url(key));
    }
  }

  async list(prefix: string): Promise<ObjectInfo[]> {
    const found: ObjectInfo[] = [];
    try {
      const pages = paginateListObjectsV2({ client: this.client }, { Bucket: this.bucket, Prefix: prefix });
      for await (const { Contents = [] } of pages) {
        for (const { Key = '', Size = 0, ETag = '' } of Contents) {
          // The console's "Create folder" makes an empty object whose key ends in a slash.
          if (Size > 0 || !Key.endsWith('/')) found.push({ key: Key, size: Size, version: ETag });
        }
      }
    } catch (error) {
      throw explain(error, this.url(prefix));
    }
    return found;
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    if (key === '' || key.endsWith('/')) return undefined;
    try {
      const head = await this.client.send(new HeadObjectCommand({ Bucket: this.bucket, Key: key }));
      return { key, size: head.ContentLength ?? 0, version: head.ETag ?? '' };
    } catch (error) {
      if (statusOf(error) === 404) return undefined;
      throw explain(error, this.url(key));
    }
  }

  async delete(keys: readonly string[]): Promise<void> {
    for (let at = 0; at < keys.length; at += KEYS_PER_DELETE) {
      const Objects = keys.slice(at, at + KEYS_PER_DELETE).map((Key) => ({ Key }));
      const request = new DeleteObjectsCommand({ Bucket: this.bucket, Delete: { Objects, Quiet: true } });
      const { Errors: [refusal] = [] } = await this.client.send(request).catch((error: unknown) => {
        throw explain(error, this.url(keys[at]));
      });
      // The request succeeds even when some of its keys fail.
      if (refusal) {
        const message = `${this.url(refusal.Key ?? '')} was not deleted: ${refusal.Message}`;
        throw Object.assign(new Error(message), { name: refusal.Code });
      }
    }
  }
}
