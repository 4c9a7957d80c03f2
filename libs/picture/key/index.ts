export * from './keyer.js';
export { type Area, loadOverlay, type Overlay } from './overlay.js';
