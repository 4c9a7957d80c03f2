// Addresses are `#/PAGE` or `#/PAGE/ID`, so that the service needs to know none of them.
import { navigate as goTo } from 'wouter/use-hash-location';

export type PageName = 'library' | 'assets' | 'edit' | 'logo' | 'transcode' | 'jobs';

export const link = (page: PageName, id?: string): string => `#/${page}${id ? `/${id}` : ''}`;

export function navigate(page: PageName, id?: string): void {
  const address = link(page, id);
  // Going to the page that is open would leave it in the history twice.
  if (address !== location.hash) goTo(address);
}
