import { z } from 'zod';

/**
 * A key goes in `Authorization: Bearer`, or once to `POST /v1/session`, whose cookie then serves images, downloads and
 * events.
 */
export const SessionRequest = z.strictObject({ key: z.string().max(200) });
export const Session = z.object({ keyRequired: z.boolean(), access: z.enum(['none', 'read', 'full']) });
export type Session = z.infer<typeof Session>;
