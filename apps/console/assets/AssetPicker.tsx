import { type ReactNode, useState } from 'react';
import { type Asset, useLivePage } from '../api/index.js';

const MOST_LISTED = 200;

/** The ready assets, perhaps of one kind: the newest, or those that a search finds once there are too many to list. */
interface AssetChoices {
  items: Asset[];
  loaded: boolean;
  searchBox: ReactNode;
}

export function useAssetChoices(kind?: 'video' | 'image', limit = MOST_LISTED): AssetChoices {
  const [search, setSearch] = useState('');
  const { data } = useLivePage('asset', { kind, status: 'ready', limit, search: search.trim() });
  const searchBox = (search || (data?.total ?? 0) > limit) && (
    <input
      type="search"
      aria-label="Find in the library"
      placeholder="Find in the library"
      value={search}
      maxLength={255}
      onChange={(event) => setSearch(event.target.value)}
    />
  );
  return { items: data?.items ?? [], loaded: !!data, searchBox };
}

interface Props {
  choices: Asset[];
  chosen: Asset | undefined;
  label: string;
  /** What the empty choice is called. */
  none: string;
  onChoose(asset: Asset | undefined): void;
}

export function AssetPicker({ choices, chosen, label, none, onChoose }: Props): ReactNode {
  const listed = chosen && !choices.some(({ id }) => id === chosen.id) ? [chosen, ...choices] : choices;
  return (
    <select
      aria-label={label}
      value={chosen?.id ?? ''}
      onChange={(event) => onChoose(listed.find(({ id }) => id === event.target.value))}
    >
      <option value="">{none}</option>
      {listed.map(({ id, name, reel }) => (
        <option key={id} value={id}>
          {reel ? `${name} (${reel})` : name}
        </option>
      ))}
    </select>
  );
}
