"""From a name in a spec to code, be it built in or a user's own."""
