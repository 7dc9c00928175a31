/** A new bucket sends no events for about 5 minutes, and once versioned may hide a new object for up to this many. */
export const NEW_INBOX_MINUTES = 15;

export const NEW_INBOX_ADVICE =
  `Wait ${NEW_INBOX_MINUTES} minutes after the first deployment before you upload to the inbox: ` +
  'until then S3 may not announce an upload. graphstep run --stack works at once.';
