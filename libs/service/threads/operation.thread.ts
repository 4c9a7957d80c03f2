import { serve } from '#pipeline/threads';
import { OPERATIONS } from './operations.js';

serve(OPERATIONS);
