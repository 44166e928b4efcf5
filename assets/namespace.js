// Every script adds its functions to this one object. It runs before them all.
window.caExplorer = {};
