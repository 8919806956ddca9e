"""The drivers of the sign-off targets in mk/signoff.mk. Run them from the repository's root."""
