/** Prints a report as JSON, or else its warnings and the lines that `describe` gives. */
export function printReport(
  report: { warnings: string[] },
  asJson: boolean | undefined,
  describe: () => string[],
  stream: NodeJS.WriteStream = process.stdout,
): void {
  if (!asJson) for (const warning of report.warnings) process.stderr.write(`warning: ${warning}\n`);
  const lines = asJson ? [JSON.stringify(report)] : describe();
  if (lines.length) stream.write(`${lines.join('\n')}\n`);
}
