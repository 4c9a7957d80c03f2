import { useEffect, useEffectEvent } from 'react';

const NOT_TYPED_IN = ['checkbox', 'button', 'file'];

/** Whether a key is for the focused control or the browser, and so is no shortcut. */
export function isSpokenFor(event: KeyboardEvent): boolean {
  const { target, key } = event;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return true;
  if (!(target instanceof Element)) return false;
  if (target.closest('dialog, textarea, select')) return true;
  if (target instanceof HTMLInputElement && !NOT_TYPED_IN.includes(target.type)) return true;
  return (
    (key === ' ' && target.matches('button, input, summary')) ||
    (key === 'Enter' && target.matches('a, button, input, summary'))
  );
}

/** Shortcuts for as long as the component is shown, by `KeyboardEvent.key` in lower case. */
export function useKeys(actions: Record<string, ((event: KeyboardEvent) => void) | undefined>): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const action = actions[event.key?.toLowerCase()];
    if (!action || isSpokenFor(event)) return;
    event.preventDefault();
    action(event);
  });
  useEffect(() => {
    window.addEventListener('keydown', onKey);
    return () => window.removeEventListener('keydown', onKey);
  }, []);
}
