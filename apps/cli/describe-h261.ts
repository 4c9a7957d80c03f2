export { describeH261 } from './describe-reports.js';
