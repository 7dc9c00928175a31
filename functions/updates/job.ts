/** An update is a run of its own, below the run that it changes, with its own journal, status and error. */
import * as z from 'zod';
import type { InputLocation } from '../ingest/read/index.ts';
import { option } from '../program/options.ts';
import { padNumber } from './snapshot.ts';

/** The first is the default. */
export const UPDATE_METHODS = ['joint', 'inc', 'approx', 'base'] as const;
export type UpdateMethod = (typeof UPDATE_METHODS)[number];

export const updateOptions = z.object({
  method: option(
    { description: `how to repair the paths: ${UPDATE_METHODS.join(', ')} (default: joint)`, value: 'M' },
    `one of ${UPDATE_METHODS.join(', ')}`,
    (given) => UPDATE_METHODS.find((method) => method === given),
  ),
});

/** A snapshot, or the batch that makes it. */
export interface Version {
  /** The sssp run. */
  readonly run: string;
  readonly number: number;
}

export interface UpdateJob {
  readonly update: Version;
  readonly options: Readonly<Record<string, unknown>>;
  readonly input: InputLocation;
}

/** Writes a stored snapshot's tables again. */
export interface SnapshotJob {
  readonly snapshot: Version;
  readonly options: Readonly<Record<string, unknown>>;
}

/** `token` tells apart the tries at one number, such as a refused batch and its correction. */
export const updateId = ({ run, number }: Version, token: string): string =>
  `${run}/updates/${padNumber(number)}-${token}`;

/** The run that an update belongs to. Any other run is its own. */
export const baseRunOf = (id: string): string => id.split('/')[0];
