import type { ReactNode } from 'react';
import { type Asset, assetUrl } from '../api/index.js';
import { Icon } from '../common/index.js';

export function Thumbnail({ asset }: { asset: Asset }): ReactNode {
  const { id, status, kind } = asset;
  if (status !== 'ready' || kind === 'audio') {
    return <span className="thumbnail">{kind === 'audio' && <Icon name="sound" />}</span>;
  }
  return (
    <img
      className={`thumbnail ${kind}`}
      alt=""
      loading="lazy"
      src={assetUrl(id, kind === 'image' ? 'content' : 'thumbnail')}
    />
  );
}
