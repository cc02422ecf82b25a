/** The page of a run. */
import { render } from 'preact';
import './kit/base.css';
import { App } from './panel/app';
import { send } from './panel/host';
import './panel/panel.css';

render(<App />, document.getElementById('root') as HTMLElement);
send({ type: 'ready' });
