// What MPEG video and H.264 share in dealing with damage, above the kernels' concealment unit.
export * from './locate.js';
export * from './soft-bits.js';
