/** The kit as a value. This compiles only while the code and the shipped declarations have the same names and types. */
import type * as Declared from 'gclens/collector';
import * as kit from './index';

type Undeclared = Exclude<keyof typeof kit, keyof typeof Declared>;

/** A copy, because a bundle's namespace has getters, which hot loops would call. */
export const KIT: typeof Declared & Record<Undeclared, never> = Object.freeze({ ...kit });
