export type Opening = 'public' | 'signedIn' | undefined;

/** Whether a change is of one of the two most dangerous kinds. */
export const openingOf = ({
  becomesPublic,
  openedFrom,
}: {
  becomesPublic: boolean;
  openedFrom?: string | undefined;
}): Opening => (becomesPublic ? 'public' : openedFrom === undefined ? undefined : 'signedIn');
