/** Leads from an object back to the entry of the site history that counted it, so that its fate is told by its birth. */
import { firstAtLeast } from '../../run/columns/search';
import type { SiteHistory } from '../../run/sites';

export class Births {
  /** By site: the entries in which it allocated, and the serial number with which the interval of each ended. */
  private readonly bySite: { entries: number[]; lastSerials: number[]; found: number }[] = [];

  constructor({ firstEntry, site, count }: SiteHistory) {
    let lastSerial = 0;
    for (let interval = 0; interval + 1 < firstEntry.length; interval++) {
      const [start, end] = [firstEntry[interval], firstEntry[interval + 1]];
      for (let entry = start; entry < end; entry++) lastSerial += count[entry];
      for (let entry = start; entry < end; entry++) {
        if (count[entry] === 0) continue;
        const own = (this.bySite[site[entry]] ??= { entries: [], lastSerials: [], found: 0 });
        own.entries.push(entry);
        own.lastSerials.push(lastSerial);
      }
    }
  }

  /** For an object that the history has counted. A header holds its serial number as a signed word. */
  entryOf(site: number, serial: number): number {
    const own = this.bySite[site];
    const { entries, lastSerials, found } = own;
    const number = serial >>> 0;
    // Objects that are asked about in turn were mostly born together.
    if (number > lastSerials[found] || (found > 0 && number <= lastSerials[found - 1]))
      own.found = firstAtLeast(lastSerials, number);
    return entries[own.found];
  }
}
