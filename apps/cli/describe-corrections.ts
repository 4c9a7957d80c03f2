export { describeCorrections } from './describe-reports.js';
