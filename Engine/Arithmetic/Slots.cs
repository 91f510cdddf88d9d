namespace GpuEstim.Engine.Arithmetic;

/// <summary>Numbered slots to read lanes from, wherever an engine keeps them.</summary>
internal interface IReader<T>
{
    T Get(int slot);
}

/// <summary>Numbered slots to write lanes to.</summary>
internal interface IWriter<T>
{
    void Put(int slot, T value);
}
