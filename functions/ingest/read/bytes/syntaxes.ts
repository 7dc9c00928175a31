/** Knows XML, GML and JSON by their first characters. */
import type { Head } from '../layout.ts';
import { DOCUMENTS, type ReadOptions } from '../options.ts';

const LOOKED_AT = 64 << 10;
const XML_PROLOGUE = /^(?:\s|<\?[^>]*>|<!--(?:[^-]|-(?!->))*-->|<!DOCTYPE[^[>]*(?:\[[^\]]*\]\s*)?>)*/;
const GML = /^(?:(?:creator|version|comment|#).*\n)*(?:creator "[^"]*" )?graph\s*\[/i;
const JSON_START = /^(\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:|^\[\s*(\[\s*("|-?\d+\s*,)|\]\s*$)/;
const GRAPH_KEYS = ['nodes', 'edges', 'links', 'elements', 'graph', 'graphs'];

const isPlain = (value: unknown): boolean => typeof value !== 'object' || value === null;

/** The first line is a record, and not a whole graph or table on one line. */
function opensWithRecord(text: string): boolean {
  const [first, second] = text.split(/[\r\n]\s*/, 2);
  try {
    const record = JSON.parse(first.replace(/\bNaN\b|-?\bInfinity\b/g, 'null')) as Record<string, unknown>;
    if (Array.isArray(record)) return record.length > 1 && record.slice(0, 2).every(isPlain);
    if (GRAPH_KEYS.some((key) => !isPlain(record[key]))) return false;
    return !!second || (Object.keys(record).length > 1 && Object.values(record).every(isPlain));
  } catch {
    return false;
  }
}

export function syntaxOf(start: Buffer, { format, delimiter }: ReadOptions): Head['syntax'] {
  if (format || delimiter) return [...DOCUMENTS, 'json-lines' as const].find((syntax) => syntax === format);
  const text = start.toString('utf8', 0, LOOKED_AT).trimStart();
  if (text.startsWith('<')) {
    const root = /^<(?:\w+:)?(graphml|gexf)[\s>]/.exec(text.replace(XML_PROLOGUE, ''));
    return root?.[1] as 'graphml' | 'gexf' | undefined;
  }
  if (/^[[{]/.test(text)) return opensWithRecord(text) ? 'json-lines' : JSON_START.test(text) ? 'json' : undefined;
  return GML.test(text.slice(0, 4096).replace(/\s+/g, (blank) => (/[\r\n]/.test(blank) ? '\n' : ' ')))
    ? 'gml'
    : undefined;
}
