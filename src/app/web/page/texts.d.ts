// The bundler reads these files as text.
declare module "*.sheet" { const text: string; export default text; }
declare module "*.imcl" { const text: string; export default text; }
declare module "*.rnc" { const text: string; export default text; }
declare module "*.xml" { const text: string; export default text; }
