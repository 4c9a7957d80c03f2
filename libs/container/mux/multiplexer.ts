import type { ByteSink } from '#support';
import { type ProgrammeFormat, trackCapacity } from '../model/format.js';
import type { SideKind } from '../model/media.js';
import type { FrameWriter, OutputTrack, WriterOptions } from '../model/output.js';
import { checkMuxRate } from './mux-rate.js';

export interface MultiplexOptions extends WriterOptions {
  sideTracks?: readonly OutputTrack[];
}

/** A format's writer, given the side tracks that it can carry. A warning names the rest, so none is lost in silence. */
export function newMultiplexer(format: ProgrammeFormat, sink: ByteSink, options: MultiplexOptions): FrameWriter {
  const { multiplexing } = format;
  const { name, muxRate, sideTracks = [] } = options;
  if (muxRate !== undefined) checkMuxRate(name, muxRate);
  const kept: OutputTrack[] = [];
  const leftOut = new Set<SideKind>();
  const counts = new Map<SideKind, number>();
  for (const track of sideTracks) {
    const { kind } = track.description;
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    const carried = multiplexing.adapt ? multiplexing.adapt(track) : track;
    if (carried && count <= trackCapacity(format, kind)) kept.push(carried);
    else leftOut.add(kind);
  }
  const kinds = [...leftOut].join(', ');
  const warnings = kinds ? [`${name}: tracks that ${format.name} cannot carry are left out: ${kinds}`] : [];
  const writer = multiplexing.newWriter(sink, kept, options);
  return { writeFrame: (frame) => writer.writeFrame(frame), finish: () => [...warnings, ...writer.finish()] };
}
