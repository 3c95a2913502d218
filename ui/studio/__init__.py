"""The variogram studio. docs/studio.md describes it; `window` puts it together around a `Workbench`."""
