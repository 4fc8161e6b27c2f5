"""Files and downloads in, arrays out. Internal: nothing here is a public interface."""
