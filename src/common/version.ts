/** The release. A test keeps it equal to the version of both packages. */
export const VERSION = "0.2.0";
