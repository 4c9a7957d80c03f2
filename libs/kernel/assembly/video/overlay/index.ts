export { keyPlane } from './key';
