import { serve } from '#pipeline/threads';
import { SEGMENT_OPERATIONS } from './segment-operations.js';

serve(SEGMENT_OPERATIONS);
