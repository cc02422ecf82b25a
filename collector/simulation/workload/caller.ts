/** Where the call of the heap that is about to be made comes from. Instrumented code says so just before each. */
import type { SiteId } from '../../gc/heap/layout';
import { UNKNOWN_SITE } from '../../gc/heap/sites';

export class Caller {
  site: SiteId = UNKNOWN_SITE;

  /** Uses up the site, so that a call that was not instrumented is not blamed on the one before. */
  takeSite(): SiteId {
    const { site } = this;
    this.site = UNKNOWN_SITE;
    return site;
  }
}
