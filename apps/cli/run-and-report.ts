export { describeMacroblocks } from './describe-reports.js';
