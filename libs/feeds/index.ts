export { FrameInterpolator, type FrameLookup } from './motion/frame-interpolator.js';
export { type MotionField, MotionTracker, VALUES_PER_CELL } from './motion/motion-tracker.js';
export { type GappedSource, RetimedFrames } from './motion/retimed-frames.js';
