namespace GpuEstim.Data;

internal enum FileKind
{
    Text,
    Gzip,
    Stata,
    Parquet,
    Arrow,
    Excel,
}
