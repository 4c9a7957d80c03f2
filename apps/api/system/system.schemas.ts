import { z } from 'zod';

export const Health = z.object({
  status: z.enum(['ok', 'down']),
  parts: z.object({ database: z.boolean(), queue: z.boolean(), media: z.boolean() }),
});
export type Health = z.infer<typeof Health>;
