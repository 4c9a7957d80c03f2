import { type ReactNode, useRef, useState } from 'react';
import { type Asset, useLivePage, useReadOnly } from '../api/index.js';
import { UploadList } from '../assets/index.js';
import {
  Await,
  Choice,
  Empty,
  FileButton,
  PAGE_SIZE,
  Pager,
  plural,
  Table,
  useKeys,
  useRowKeys,
} from '../common/index.js';
import { AssetRow } from './AssetRow.js';
import { takeFiles } from './take-files.js';

const KINDS = { '': 'All kinds', video: 'Video', audio: 'Sound', image: 'Images' };

function AssetTable({ assets }: { assets: Asset[] }): ReactNode {
  const figures = ['Rate', 'Timecode', 'Duration', 'Size'];
  return (
    <Table label="Assets" titles={['', 'Name', 'Reel', 'Format', ...figures, '']} figures={figures}>
      {assets.map((asset) => (
        <AssetRow key={asset.id} asset={asset} />
      ))}
    </Table>
  );
}

export function LibraryPage(): ReactNode {
  const [query, setQuery] = useState({ search: '', kind: '' as keyof typeof KINDS, offset: 0 });
  const page = useLivePage('asset', { ...query, search: query.search.trim(), limit: PAGE_SIZE });
  const searchBox = useRef<HTMLInputElement>(null);
  const readOnly = useReadOnly();
  useKeys({ '/': () => searchBox.current?.select() });
  useRowKeys();
  const nothing =
    query.search || query.kind || query.offset ? (
      <Empty title="Nothing matches">
        <p>The search looks in names and reels.</p>
      </Empty>
    ) : (
      <Empty title="The library is empty">
        <p>Drop MPEG streams, baseband, sound or logos anywhere on this page.</p>
      </Empty>
    );
  return (
    <>
      <div className="bar">
        <h1>Library</h1>
        <input
          ref={searchBox}
          type="search"
          aria-label="Search"
          placeholder="Search names and reels"
          maxLength={255}
          value={query.search}
          onChange={(event) => setQuery({ ...query, search: event.target.value, offset: 0 })}
          onKeyDown={(event) =>
            ['ArrowDown', 'Enter'].includes(event.key) && document.querySelector<HTMLElement>('.row-link')?.focus()
          }
        />
        <Choice
          label="Kind"
          value={query.kind}
          options={KINDS}
          onChange={(kind) => setQuery({ ...query, kind, offset: 0 })}
        />
        <span className="dim grows">{page.data && plural(page.data.total, 'asset')}</span>
        {!readOnly && <FileButton label="Add files" primary multiple onFiles={takeFiles} />}
      </div>
      <UploadList />
      <Await loaded={page} what="the library">
        {({ items }) => (items.length ? <AssetTable assets={items} /> : nothing)}
      </Await>
      <Pager offset={query.offset} total={page.data?.total} onChange={(offset) => setQuery({ ...query, offset })} />
    </>
  );
}
