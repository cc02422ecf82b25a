/** A failure of the running program. It has no location: the machine adds that of the expression under way. */
export class ProgramError extends Error {}
