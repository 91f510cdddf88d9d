namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>Looks for the sites around a row. Each thread has a search of its own.</summary>
internal abstract class SiteSearch
{
    /// <summary>The stretches of rows nearer than the limit of the last <see cref="Split"/>.</summary>
    public List<int> Nearer { get; } = [];

    /// <summary>The sites at exactly that limit, in rising order.</summary>
    public List<int> Tied { get; } = [];

    /// <summary>A way to make searches that suit the rows.</summary>
    public static Func<SiteSearch> For(SortedRows rows)
    {
        if (rows.Sites.Dimensions == 1)
            return () => new LineSearch(rows);

        TileBoxes boxes = new(rows.Sites);
        return () => new TileSearch(rows, boxes);
    }

    /// <summary>The squared distance of a row's k-th nearest row outside its cluster.</summary>
    public abstract double Limit(int position, int neighbors);

    /// <summary>Fills <see cref="Nearer"/> and <see cref="Tied"/>, for the limit of one of a site's rows.</summary>
    public abstract void Split(int site, double limit);
}
