const shown = new Set<string>();

/** Prints each warning once: when a status first has it or, failing that, when the run ends. */
export function showWarnings(warnings: readonly string[] = []): void {
  const { stderr } = process;
  for (const warning of warnings) {
    if (shown.has(warning)) continue;
    shown.add(warning);
    // On a terminal it takes the place of the progress line, which is then drawn again below.
    stderr.write(`${stderr.isTTY ? '\r\x1b[K' : ''}warning: ${warning}\n`);
  }
}
