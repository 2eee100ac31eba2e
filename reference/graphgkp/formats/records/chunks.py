from graphgkp.formats.tables import Chunk, numbers_of, read_chunks

__all__ = ["Chunk", "numbers_of", "read_chunks"]
