import type { Command } from 'commander';
import {
  type BufferSummary,
  type Comparison,
  type Fault,
  type TransportSummary,
  verify,
  type VerifyOptions,
  type VerifyReport,
} from '#jobs';
import { programNumber } from '#jobs/options';
import { formatBitRate } from '#support';
import { type CommonOptions, parserOf, withCommonOptions } from '../options.js';
import { printReport } from '../print-report.js';

type Options = CommonOptions & VerifyOptions & { pictures?: boolean };

const EXIT_FAULT = 1;
const MODES: Record<BufferSummary['mode'], string> = {
  constant: 'constant at',
  delays: 'by vbv_delay, under',
  variable: 'variable under',
};

const percent = (share: number): string => `${(Math.floor(1000 * share) / 10).toFixed(1)}%`;
const decibels = (psnr: number | null): string => (psnr === null ? 'exact' : `${psnr.toFixed(2)} dB`);

function describeFault({ check, message, detail, count, frame, offset, pid }: Fault): string {
  const places = [
    frame !== undefined && `frame ${frame}`,
    offset !== undefined && `byte ${offset}`,
    pid !== undefined && `PID ${pid}`,
  ];
  const place = places.filter(Boolean).join(', ');
  const where = [count > 1 && `${count} times`, place && `${count > 1 ? 'first ' : ''}at ${place}`, detail]
    .filter(Boolean)
    .join('; ');
  return `fault      ${check}: ${message}${where && ` (${where})`}`;
}

function describeBuffer({ mode, bitRate, vbvBufferBits, lowestBits, highestBits }: BufferSummary): string {
  const fullness = `from ${lowestBits} to ${highestBits} of ${vbvBufferBits} bits`;
  return `buffer     ${MODES[mode]} ${formatBitRate(bitRate)}, ${fullness}`;
}

function describeTransport(summary: TransportSummary): string {
  const { packets, nullPackets, muxRate, constantRate, longestPcrIntervalMilliseconds, worstPcrErrorNanoseconds } =
    summary;
  const parts = [
    `${packets} packets (${nullPackets} null)`,
    muxRate && `${formatBitRate(muxRate)} ${constantRate ? 'constant' : 'on average'}`,
    muxRate && `PCRs up to ${longestPcrIntervalMilliseconds} ms apart`,
    constantRate && `within ${worstPcrErrorNanoseconds} ns`,
  ];
  return `transport  ${parts.filter(Boolean).join(', ')}`;
}

function describeComparison({ identical, psnr, pictures }: Comparison, listsAll: boolean): string[] {
  const worst = pictures.reduce((low, picture) =>
    (picture.psnr ?? Infinity) < (low.psnr ?? Infinity) ? picture : low,
  );
  const rows = listsAll
    ? pictures.map((each) => `frame ${each.frame}\t${each.type}\t${percent(each.identical)}\t${decibels(each.psnr)}`)
    : [];
  const lowest = psnr === null ? '' : `, lowest ${decibels(worst.psnr)} at frame ${worst.frame}`;
  const likeness = `${percent(identical)} of macroblocks identical, luma ${decibels(psnr)}${lowest}`;
  return [...rows, `compared   ${pictures.length} frames: ${likeness}`];
}

function describe(
  path: string,
  { ok, frames, faults, buffer, transport, comparison }: VerifyReport,
  { pictures = false }: Options,
): string[] {
  const count = faults.reduce((sum, fault) => sum + fault.count, 0);
  return [
    ...(comparison ? describeComparison(comparison, pictures) : []),
    ...(buffer ? [describeBuffer(buffer)] : []),
    ...(transport ? [describeTransport(transport)] : []),
    ...faults.map(describeFault),
    `${path}: ${frames} frames, ${ok ? 'no' : count} ${count === 1 ? 'fault' : 'faults'}`,
  ];
}

export function define(command: Command): void {
  withCommonOptions(
    command
      .description('check syntax, buffers and timing, and compare with a source')
      .argument('<file>', 'an MPEG file'),
  )
    .option('--against <source>', "compare the decoded pictures with this file's")
    .option('--against-program <n>', 'the programme of the source', parserOf('--against-program', programNumber))
    .option('--pictures', 'print the comparison of each picture')
    .option('--maps <folder>', 'write a PNG of each picture that shows which macroblocks differ')
    .action(async (path: string, options: Options) => {
      const report = await verify(path, options);
      printReport(report, options.json, () => describe(path, report, options));
      if (!report.ok) process.exitCode = EXIT_FAULT;
    });
}
