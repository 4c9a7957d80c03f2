export interface Paging {
  offset: number;
  limit: number;
}

const ORDER = { createdAt: 'DESC', id: 'ASC' } as const;

export function newestFirst({ offset, limit }: Paging): { order: typeof ORDER; skip: number; take: number } {
  return { order: ORDER, skip: offset, take: limit };
}
