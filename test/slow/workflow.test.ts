import { it } from 'vitest';
import { checkProperty } from '../support/graphs.ts';
import { properties } from '../workflow/references.ts';

it.each(Object.entries(properties))('%s', (_, property) => checkProperty(property, 25));
