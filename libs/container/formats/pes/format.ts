// One stream's bare PES packets, as the catalogue stores a track. Video is written a frame to a packet.
import { type ByteSink, TICKS_PER_SECOND } from '#support';
import type { ProgrammeFormat } from '../../model/format.js';
import type { FrameWriter, WriterOptions } from '../../model/output.js';
import { VideoStamper } from '../../mux/video-stamper.js';
import { FIRST_VIDEO_STREAM, isAudioStream, isVideoStream, pesHeader, PRIVATE_STREAM_1 } from '../../payload/pes.js';
import { openProgramStream } from '../ps/open.js';

/** So that the first DTS, which is earlier, is not negative. */
const START_TICKS = TICKS_PER_SECOND;

function newWriter(sink: ByteSink, _tracks: unknown, { startTicks = START_TICKS }: WriterOptions): FrameWriter {
  const stamper = new VideoStamper(({ data, pts, dts }) => {
    const fields = { streamId: FIRST_VIDEO_STREAM, pts: startTicks + pts, dts: startTicks + dts, aligned: true };
    sink.write(pesHeader(fields, data.length));
    sink.write(data);
  });
  return {
    writeFrame: (frame) => stamper.writeFrame(frame),
    finish() {
      stamper.finish();
      return [];
    },
  };
}

export const pes: ProgrammeFormat = {
  kind: 'pes',
  name: 'a video PES file',
  extensions: ['.pes'],
  isInternal: true,
  video: 'mpeg',
  recognition: { firstCode: (code) => isVideoStream(code) || isAudioStream(code) || code === PRIVATE_STREAM_1 },
  open: (context) => openProgramStream(context, 'pes'),
  multiplexing: { sideTracks: {}, newWriter },
};
