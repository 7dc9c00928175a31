/**
 * How messages reach their receivers. A sender's output has them side by side for each receiver, and reduce tells each
 * receiver exactly where. With many tasks that is a GET for every pair, so reduce then also copies the small ones into
 * one object, the bag, which has a section for each receiver.
 */

import { decodeBundle } from './bundle.ts';
import { AWS } from './clock.ts';
import { CorruptObject } from './errors.ts';
import { sum } from './fold.ts';
import { bagKey, outputKey } from './keys.ts';
import { MB } from './memory.ts';
import { collect, readAhead } from './read-ahead.ts';
import { REQUESTS_IN_FLIGHT, type SectionReader } from './section-reader.ts';
import { type Extent, encodeObject, type Ref, Sealed, splitSealed } from './sections.ts';
import { joined } from './shapes.ts';
import { type Store, untilSound } from './store.ts';

/** To copy this much through reduce takes as long as one GET's share of a prefix's rate. */
export const SMALL_MAIL_BYTES = Math.round(AWS.bytesPerSecond / AWS.getsPerSecond / 2);
/** The addresses of more pairs than this would swell the plan, so they go in a bag even if no mail does. */
export const MOST_PAIRS_IN_PLAN = 12_000;
/** The most mail that reduce ever holds, whatever the graph. */
export const MOST_BAGGED_BYTES = 64 * MB;

/** The GETs that S3 grants in the least time that a task takes, and in the two waits that a bag adds. */
const GETS_DURING = { task: 2000, bag: 1600 } as const;

/** Whether to copy `bytes` through reduce, if that saves `saved` of the GETs of so many pairs. */
export function copyingPays(pairs: number, saved: number, bytes: number): boolean {
  return Math.min(saved, pairs - GETS_DURING.task) > GETS_DURING.bag + bytes / SMALL_MAIL_BYTES;
}

/** How reduce would route that many bytes if every task wrote as much to each. */
export function likelyRoute(tasks: number, bytes: number): { gets: number; copied: number; waits: number } {
  const pairs = bytes > 0 ? tasks * tasks : 0;
  const most = bytes / pairs <= SMALL_MAIL_BYTES ? Math.min(bytes, MOST_BAGGED_BYTES) : 0;
  const saved = (pairs * most) / Math.max(1, bytes);
  if (copyingPays(pairs, saved, most)) return { gets: pairs - saved, copied: most, waits: 2 };
  return { gets: pairs, copied: 0, waits: pairs > MOST_PAIRS_IN_PLAN ? 2 : 0 };
}

/** A sender, where its mail starts, and then each receiver and the length of its messages, as they lie. */
export type Outbox = readonly [sender: number, offset: number, ...receiversAndLengths: number[]];

export interface Mail {
  /** That sent it. */
  readonly superstep: number;
  readonly outboxes?: readonly Outbox[];
  /** Each receiver's section of the bag. */
  readonly bag?: Readonly<Record<number, Extent>>;
}

/** One receiver's part of the bag. Where an offset is 0, the sender's messages come next in `enclosed`. */
interface Pouch {
  readonly senders: Int32Array;
  readonly offsets: Float64Array;
  readonly lengths: Float64Array;
  readonly enclosed: Uint8Array;
}

const SECTION = /^to\/(\d+)\//;

/** A task's messages as sections, with the receivers of little first, so that reduce can fetch those in one range. */
export function mailSections(messages: ReadonlyMap<number, readonly Sealed[]>): [string, Sealed][] {
  const isLarge = (sealed: readonly Sealed[]): number =>
    Number(sum(sealed.map(({ length }) => length)) > SMALL_MAIL_BYTES);
  return [...messages]
    .map(([to, sealed]) => ({ to, sealed, order: isLarge(sealed) }))
    .sort((a, b) => a.order - b.order || a.to - b.to)
    .flatMap(({ to, sealed }) => sealed.map((message, i): [string, Sealed] => [`to/${to}/${i}`, message]));
}

/** From the index of a task's output. Undefined if it sent nothing. */
export function outboxOf(sender: number, extents: ReadonlyMap<string, Extent>): Outbox | undefined {
  let outbox: [number, number, ...number[]] | undefined;
  for (const [name, [offset, length]] of extents) {
    const receiver = Number(SECTION.exec(name)?.[1] ?? -1);
    if (receiver < 0) continue;
    outbox ??= [sender, offset];
    if (outbox.length > 2 && outbox[outbox.length - 2] === receiver) outbox[outbox.length - 1] += length;
    else outbox.push(receiver, length);
  }
  return outbox;
}

function eachParcel(outbox: Outbox, visit: (receiver: number, offset: number, length: number) => void): void {
  for (let i = 2, offset = outbox[1]; i < outbox.length; offset += outbox[i + 1], i += 2)
    visit(outbox[i], offset, outbox[i + 1]);
}

export function receiversOf(outboxes: readonly Outbox[]): Set<number> {
  const receivers = new Set<number>();
  for (const outbox of outboxes) eachParcel(outbox, (receiver) => receivers.add(receiver));
  return receivers;
}

/** How much to copy from the start of each outbox. */
function chooseEnclosed(outboxes: readonly Outbox[]): { bytes: number; parcels: number }[] {
  let room = MOST_BAGGED_BYTES;
  return outboxes.map((outbox) => {
    let [bytes, parcels] = [0, 0];
    for (let i = 3; i < outbox.length && outbox[i] <= SMALL_MAIL_BYTES && bytes + outbox[i] <= room; i += 2, parcels++)
      bytes += outbox[i];
    // Copying a lone parcel would save no request.
    if (parcels < 2) return { bytes: 0, parcels: 0 };
    room -= bytes;
    return { bytes, parcels };
  });
}

/** Reduce's part. Two reduce workers would write the same bag, since they read the same outputs. */
export async function routeMail(
  store: Store,
  run: string,
  superstep: number,
  outboxes: readonly Outbox[],
): Promise<Mail> {
  const pairs = sum(outboxes.map((outbox) => outbox.length / 2 - 1));
  const small = chooseEnclosed(outboxes);
  const isCopying = copyingPays(pairs, sum(small.map(({ parcels }) => parcels)), sum(small.map(({ bytes }) => bytes)));
  if (!isCopying && pairs <= MOST_PAIRS_IN_PLAN) return { superstep, outboxes };
  const enclosing = small.map(({ bytes }) => (isCopying ? bytes : 0));
  const fetch = async (i: number): Promise<Uint8Array> => {
    const [sender, offset] = outboxes[i];
    const key = outputKey(run, superstep, sender);
    if (enclosing[i] === 0) return new Uint8Array(0);
    return untilSound(store, key, async () => {
      const bytes = await store.get(key, { offset, length: enclosing[i] });
      return bytes.length === enclosing[i] && splitSealed(bytes) ? bytes : undefined;
    });
  };
  const copies = await collect(readAhead([...outboxes.keys()], fetch, REQUESTS_IN_FLIGHT));
  const parcels = new Map<number, number[]>();
  for (const [i, outbox] of outboxes.entries()) {
    eachParcel(outbox, (receiver, offset, length) => {
      if (!parcels.has(receiver)) parcels.set(receiver, []);
      parcels.get(receiver)?.push(i, offset, length);
    });
  }
  const pouches = [...parcels].map(
    ([receiver, list]) => [`${receiver}`, new Sealed(pouchOf(list, outboxes, copies))] as const,
  );
  const { chunks, extents } = encodeObject(pouches);
  await store.put(bagKey(run, superstep), chunks);
  return { superstep, bag: Object.fromEntries(extents) };
}

/** `parcels` has three numbers for each: its outbox's position, its offset and its length. */
function pouchOf(parcels: readonly number[], outboxes: readonly Outbox[], copies: readonly Uint8Array[]): Pouch {
  const count = parcels.length / 3;
  const [senders, offsets, lengths] = [new Int32Array(count), new Float64Array(count), new Float64Array(count)];
  const enclosed: Uint8Array[] = [];
  for (let p = 0; p < count; p++) {
    const [i, offset, length] = [parcels[3 * p], parcels[3 * p + 1], parcels[3 * p + 2]];
    const start = offset - outboxes[i][1];
    senders[p] = outboxes[i][0];
    lengths[p] = length;
    if (start < copies[i].length) enclosed.push(copies[i].subarray(start, start + length));
    else offsets[p] = offset;
  }
  return { senders, offsets, lengths, enclosed: Buffer.concat(enclosed) };
}

async function findPouch(reader: SectionReader, run: string, mail: Mail, receiver: number): Promise<Pouch> {
  const at = mail.bag?.[receiver];
  if (at) return reader.read<Pouch>({ key: bagKey(run, mail.superstep), section: `${receiver}`, at });
  const outboxes = mail.outboxes ?? [];
  const parcels: number[] = [];
  for (const [i, outbox] of outboxes.entries()) {
    eachParcel(outbox, (to, offset, length) => to === receiver && parcels.push(i, offset, length));
  }
  return pouchOf(
    parcels,
    outboxes,
    outboxes.map(() => new Uint8Array(0)),
  );
}

/** The receiver's part: its messages by sender, then in the order sent. */
export async function* readMail<T extends object>(
  reader: SectionReader,
  run: string,
  mail: Mail,
  receiver: number,
): AsyncGenerator<T & { readonly sender: number }> {
  const { senders, offsets, lengths, enclosed } = await findPouch(reader, run, mail, receiver);
  const refs = [...senders].flatMap((sender, p): Ref[] =>
    offsets[p] > 0
      ? [{ key: outputKey(run, mail.superstep, sender), section: 'mail', at: [offsets[p], lengths[p]] }]
      : [],
  );
  const fetched = reader.bodies(refs);
  for (let p = 0, at = 0; p < senders.length; p++) {
    const isEnclosed = offsets[p] === 0;
    const bodies = isEnclosed ? splitSealed(enclosed.subarray(at, at + lengths[p])) : (await fetched.next()).value;
    if (!bodies) throw new CorruptObject(`the mail of superstep ${mail.superstep} fails its checksum`);
    if (isEnclosed) at += lengths[p];
    for (const body of bodies) yield joined(decodeBundle<T>(body), { sender: senders[p] });
  }
}
