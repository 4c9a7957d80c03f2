export { FrameInterpolator, type FrameLookup } from './motion/frame-interpolator.js';
export { type MotionField, MotionTracker, VALUES_PER_CELL } from './motion/motion-tracker.js';
export { type GappedSource, RetimedFrames } from './motion/retimed-frames.js';
export { type H261Source, openH261 } from './h261/decoder.js';
export { encodeH261, h261SizeOf, MAX_H261_PICTURE_RATE } from './h261/encoder.js';
export { h261Format, type H261Size, H261_SIZES } from './h261/format.js';
export { checkQuarter, mosaicH261, restuffH261 } from './h261/remultiplex.js';
export { H261Stream } from './h261/stream.js';
export { type ByteSink, checkH261BitRate, type H261Summary } from './h261/stream-writer.js';
