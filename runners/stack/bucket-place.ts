import fs from 'node:fs';
import { S3Store } from '../../functions/aws/s3-store.ts';
import { notOurs } from '../../functions/delivery/ownership.ts';
import type { Place } from '../../functions/delivery/place.ts';

export function bucketPlace(bucket: string, prefix: string): Place {
  const store = new S3Store(bucket);
  const place: Place = {
    store,
    prefix,
    obstacleTo: () => undefined,
    async take(file: string, name: string, isNew: boolean): Promise<void> {
      const { size } = fs.statSync(file);
      // The condition protects an object that has appeared since the check.
      const isWritten = await store.write(prefix + name, fs.createReadStream(file), size, { ifAbsent: isNew });
      if (!isWritten) throw notOurs(place, name);
    },
  };
  return place;
}
