/** A sheet of an Excel workbook as tab-separated text, a line for each row. Loaded only for a workbook. */
import path from 'node:path/posix';
import { InputError } from '../../../engine/errors.ts';
import { MB } from '../../../engine/memory.ts';
import type { Store } from '../../../engine/store.ts';
import { grown, IntList } from '../../../graph/arrays.ts';
import { MOST_SHARED_STRING_BYTES } from '../limits.ts';
import { asCell } from '../syntax/nested.ts';
import { type Attributes, parseXml, type XmlHandler } from '../syntax/xml.ts';
import type { InputFile } from './files.ts';
import { checkExpansion, damaged, type Progress } from './inflate.ts';
import { type Appetite, asBuffer } from './ranges.ts';
import { unzip, type Workbook, type ZipEntry } from './zip.ts';

/** Excel's own limits. */
const [MOST_ROWS, MOST_COLUMNS] = [1 << 20, 1 << 14];
const DAYS_BEFORE_1970 = { 1900: 25569, 1904: 24107 } as const;
const DAY_MS = 86_400_000;

function parsePart(store: Store, file: InputFile, entry: ZipEntry, handler: XmlHandler): AsyncGenerator<void> {
  const xml = unzip(store, file, entry, { likelyBytes: entry.packedSize }, { packedBytes: 0 });
  return parseXml(xml, `${file.name} (${entry.path})`, handler);
}

/** The sheets that are not hidden, in order. */
export async function listSheets(store: Store, file: InputFile, entries: readonly ZipEntry[]): Promise<ZipEntry[]> {
  const entryAt = (place = ''): ZipEntry | undefined => entries.find((entry) => entry.path === place);
  const readPart = async (entry: ZipEntry | undefined, handler: XmlHandler): Promise<void> => {
    if (entry) for await (const _ of parsePart(store, file, entry, handler));
  };
  const targets = new Map<string | undefined, string>();
  const sheets: Attributes[] = [];
  const styles = new Styles();
  let epoch: Workbook['epoch'] = 1900;
  await Promise.all([
    readPart(entryAt('xl/_rels/workbook.xml.rels'), {
      open: (_, { Id, Target = '' }) => void targets.set(Id, path.resolve('/xl', Target).slice(1)),
    }),
    readPart(entryAt('xl/workbook.xml'), {
      open(name, attributes): void {
        if (name === 'sheet' && !/hidden/i.test(attributes.state ?? '')) sheets.push(attributes);
        if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) epoch = 1904;
      },
    }),
    readPart(entryAt('xl/styles.xml'), styles),
  ]);
  const strings = entries.find((entry) => /^xl\/sharedStrings\.xml$/i.test(entry.path));
  const found = sheets.flatMap((sheet) => {
    const entry = entryAt(targets.get(Object.entries(sheet).find(([key]) => key.endsWith(':id'))?.[1]));
    const workbook = { sheet: sheet.name ?? '', strings, dateStyles: styles.dates, epoch };
    return entry ? { ...entry, workbook } : [];
  });
  if (found.length === 0) throw new InputError(`${file.name} has no sheet that can be read. Save the edges as CSV.`);
  return found;
}

/** A date is stored as a number of days, and only its style tells. */
class Styles implements XmlHandler {
  readonly dates: number[] = [];
  private readonly dateFormats = new Set([14, 15, 16, 17, 22]);
  private count?: number;

  open(name: string, { numFmtId, formatCode = '' }: Attributes): void {
    if (name === 'numFmt' && /[dy]/i.test(formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, '')))
      this.dateFormats.add(Number(numFmtId));
    if (name === 'cellXfs') this.count = 0;
    if (name !== 'xf' || this.count === undefined) return;
    if (this.dateFormats.has(Number(numFmtId))) this.dates.push(this.count);
    this.count++;
  }

  close(name: string): void {
    if (name === 'cellXfs') this.count = undefined;
  }
}

/** Joins the runs of a text, without its guide to pronunciation. */
class RichText {
  private text = '';
  private isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    if (name === 't' && !this.isPhonetic) this.text += text;
  }

  take(): string {
    const text = this.text.replace(/_x([0-9A-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.text = '';
    return text.trim();
  }
}

/** The texts that cells refer to by number. They are read only as far as the cells so far need. */
class SharedStrings {
  private bytes: Uint8Array = new Uint8Array(1 << 16);
  private readonly offsets = new IntList();
  private readonly parsing?: AsyncGenerator<void>;

  constructor(
    store: Store,
    private readonly file: InputFile,
    entry?: ZipEntry,
  ) {
    this.offsets.push(0);
    const rich = new RichText();
    const close = (name: string, text: string): void =>
      name === 'si' ? this.add(rich.take()) : rich.close(name, text);
    this.parsing = entry && parsePart(store, file, entry, { open: (name) => rich.open(name), close });
  }

  async reach(index: number): Promise<void> {
    while (index + 1 >= this.offsets.length) {
      if ((await this.parsing?.next())?.done ?? true) throw damaged(this.file.name, 'Excel', 'a text is missing');
    }
  }

  at(index: number): string {
    return asBuffer(this.bytes).toString('utf8', this.offsets.values[index], this.offsets.values[index + 1]);
  }

  async close(): Promise<void> {
    await this.parsing?.return(undefined);
  }

  private add(text: string): void {
    const start = this.offsets.values[this.offsets.length - 1];
    if (start + 4 * this.offsets.length > MOST_SHARED_STRING_BYTES) {
      throw new InputError(
        `${this.file.name} has more than ${MOST_SHARED_STRING_BYTES / MB} MB of texts, which is the limit. Save the edges as CSV.`,
      );
    }
    this.bytes = grown(this.bytes, start + 3 * text.length);
    this.offsets.push(start + asBuffer(this.bytes).write(text, start));
  }
}

class Sheet implements XmlHandler {
  /** Rows that are complete, each after so many empty ones. A number is a shared string's. */
  readonly rows: { gap: number; cells: (string | number)[] }[] = [];
  lastString = -1;
  private readonly rich = new RichText();
  private readonly dateStyles: ReadonlySet<number>;
  private cells: (string | number)[] = [];
  private cell: Attributes = {};
  private value = '';
  private column = -1;
  private row = 0;
  private gap = 0;

  constructor(
    private readonly name: string,
    private readonly workbook: Workbook,
  ) {
    this.dateStyles = new Set(workbook.dateStyles);
  }

  open(name: string, attributes: Attributes): void {
    if (name === 'row') {
      this.gap = Math.max(0, Number(attributes.r ?? 0) - this.row - 1);
      this.row += this.gap + 1;
      this.column = -1;
    } else if (name === 'c') {
      this.cell = attributes;
      this.value = '';
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
    } else this.rich.open(name);
    if (!(this.row <= MOST_ROWS && this.column < MOST_COLUMNS))
      throw damaged(this.name, 'Excel', 'a cell lies outside the sheet');
  }

  close(name: string, text: string): void {
    if (name === 'v') this.value = text;
    else if (name === 'c') {
      const content = this.content();
      if (content !== '') this.cells[this.column] = content;
    } else if (name === 'row') {
      this.rows.push({ gap: this.gap, cells: this.cells });
      this.cells = [];
    } else this.rich.close(name, text);
  }

  private content(): string | number {
    const { value } = this;
    const { t: type = 'n', s: style } = this.cell;
    if (type === 'inlineStr') return this.rich.take();
    if (value === '') return '';
    if (type === 'b') return value === '1' ? 'true' : 'false';
    const number = Number(value);
    if (type === 's' && number >= 0) {
      this.lastString = Math.max(this.lastString, number);
      return number;
    }
    if (type !== 'n' || !Number.isFinite(number)) return value.trim();
    if (!this.dateStyles.has(Number(style)) || Math.abs(number) > 1e7)
      return /^-?\d+$/.test(value) ? value : String(number);
    const date = new Date(Math.round((number - DAYS_BEFORE_1970[this.workbook.epoch]) * DAY_MS));
    return date.toISOString().replace(/(T00:00:00)?\.000Z$/, '');
  }
}

/** Of a reference such as `AB12`, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export async function* sheetText(
  store: Store,
  file: InputFile,
  entry: ZipEntry,
  appetite: Appetite,
  progress: Progress,
): AsyncGenerator<Uint8Array> {
  const workbook = entry.workbook as Workbook;
  const sheet = new Sheet(file.name, workbook);
  const strings = new SharedStrings(store, file, workbook.strings);
  const textOf = (cell: string | number = ''): string => asCell(typeof cell === 'number' ? strings.at(cell) : cell);
  let [width, length] = [0, 0];
  try {
    for await (const _ of parseXml(unzip(store, file, entry, appetite, progress), file.name, sheet)) {
      await strings.reach(sheet.lastString);
      let text = '';
      for (const { gap, cells } of sheet.rows.splice(0)) {
        // A sheet leaves out empty cells at the end of a row, which would make its table look ragged.
        width = Math.max(width, cells.length);
        const line = `${'\n'.repeat(gap)}${Array.from({ length: width }, (_, at) => textOf(cells[at])).join('\t')}\n`;
        length += line.length;
        checkExpansion(file.name, length, file.size);
        text += line;
      }
      yield Buffer.from(text);
    }
  } finally {
    await strings.close();
  }
}
