import { compileScript } from './run-script.js';
import { renewTuning } from './v8-flags.js';

renewTuning();
compileScript('segment').run();
