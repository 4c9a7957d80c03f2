import type { Config } from '#service';
import { InputError } from '#support';

/** An entry with no port allows only the scheme's own. */
export function checkWebhook(address: string, { webhookHosts }: Config): void {
  const { host, protocol, port, username, password } = new URL(address);
  if (username || password) {
    throw new InputError('webhook: must not hold a user or a password; check the signature instead');
  }
  const usualPort = protocol === 'https:' ? 443 : 80;
  const spellings = port ? [host] : [host, `${host}:${usualPort}`];
  if (!spellings.some((spelling) => webhookHosts.includes(spelling))) {
    throw new InputError(`webhook: ${host} is not in MOLECAST_WEBHOOK_HOSTS`);
  }
}
