/** The most of a quad's fold that does not count as shear, in areas: 60° for a square. With more, limp cloth crumples. */
export const MAX_FOLD = 0.5;
