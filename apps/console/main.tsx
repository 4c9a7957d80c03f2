import { createRoot } from 'react-dom/client';
import { App } from './shell/App.js';
import './styles/base.css';
import './styles/controls.css';
import './styles/layout.css';
import './styles/player.css';
import './styles/pages.css';

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
