import { Component, type ReactNode } from 'react';
import { describeError } from '#support';
import { Failed } from '../common/index.js';

/** Keeps a page that throws from blanking the whole console. */
export class Boundary extends Component<{ children: ReactNode }, { reason?: string }> {
  override state: { reason?: string } = {};

  static getDerivedStateFromError(error: unknown): { reason: string } {
    return { reason: describeError(error) };
  }

  override render(): ReactNode {
    const { reason } = this.state;
    if (reason === undefined) return this.props.children;
    return (
      <Failed title="Could not show this page" reason={reason} retry={() => this.setState({ reason: undefined })} />
    );
  }
}
