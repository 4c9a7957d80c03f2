import type { ReactNode } from 'react';
import { Action, type Asset, assetUrl, send } from '../api/index.js';
import { Icon, navigate } from '../common/index.js';

export function DownloadLink({ id, name }: Pick<Asset, 'id' | 'name'>): ReactNode {
  const address = assetUrl(id, 'content', { download: 'true' });
  return (
    <a className="button tool" href={address} download aria-label={`Download ${name}`} title="Download">
      <Icon name="download" />
    </a>
  );
}

export function DeleteAsset({ asset }: { asset: Asset }): ReactNode {
  const remove = async (): Promise<void> => {
    if (!confirm(`Delete ${asset.name} and its files? This cannot be undone.`)) return;
    await send('DELETE', assetUrl(asset.id));
    navigate('library');
  };
  return (
    <Action className="tool" aria-label={`Delete ${asset.name}`} title="Delete" run={remove}>
      <Icon name="remove" />
    </Action>
  );
}

export function RetryIngest({ asset }: { asset: Asset }): ReactNode {
  return <Action run={() => send('POST', assetUrl(asset.id, 'retry'))}>Retry</Action>;
}
