// One file, so that the codecs are loaded and warmed up once.
import './conceal.js';
import './repair.js';
import './h264.js';
import './soft.js';
import './fuzz.js';
