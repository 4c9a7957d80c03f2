// What MPEG video and H.264 share in dealing with damage, above the kernels' concealment unit.
export * from './soft-bits.js';
export * from './soft-slice.js';
export * from './wrong-runs.js';
