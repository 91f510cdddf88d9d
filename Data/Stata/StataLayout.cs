namespace GpuEstim.Data.Stata;

internal sealed record StataVariable(string Name, StataType Type, int Width, string LabelSet);

/// <summary>Everything that precedes the rows of a .dta file. Formats 113 to 115 have a binary header, and 117 to 119 a tagged one.</summary>
internal sealed record StataLayout(int Format, long Rows, StataVariable[] Variables)
{
    public bool IsTagged => Format >= 117;

    public int NameWidth => NameWidthOf(Format);

    public static StataLayout Read(StataBytes file)
    {
        int first = (int)file.Unsigned(1);
        return first == '<' ? ReadTagged(file)
            : first >= 113 ? ReadBinary(file, first)
            : throw Unsupported(first);
    }

    private static int NameWidthOf(int format) => format >= 118 ? 129 : 33;

    private static InputException Unsupported(int format) =>
        new(
            $"This Stata file has format {format}, and formats 113 to 119 can be read. In Stata, write it again with: saveold FILE, version(14)"
        );

    private static StataLayout ReadBinary(StataBytes file, int format)
    {
        file.BigEndian = file.Take(3)[0] == 1;
        int count = CheckColumns(file.Unsigned(2));
        long rows = file.Unsigned(4);
        file.Take(81 + 18);
        byte[] codes = file.Take(count);
        string[] names = file.Texts(count, 33);
        file.Take(2 * (count + 1) + count * (format == 113 ? 12 : 49));
        string[] labelSets = file.Texts(count, 33);
        file.Take(count * 81);
        for (bool more = true; more; )
        {
            more = file.Unsigned(1) != 0;
            file.Take(file.Unsigned(4));
        }

        return new(
            format,
            rows,
            [
                .. codes.Select(
                    (code, k) =>
                        Variable(
                            names[k],
                            code > 250 ? 65_781 - code
                                : code <= 244 ? code
                                : 0,
                            labelSets[k]
                        )
                ),
            ]
        );
    }

    private static StataLayout ReadTagged(StataBytes file)
    {
        file.Expect("stata_dta><header><release>");
        int format = int.TryParse(file.Ascii(3), out int release) ? release : throw new InvalidDataException();
        if (format is < 117 or > 119)
            throw Unsupported(format);
        file.Expect("</release><byteorder>");
        file.BigEndian = file.Ascii(3) == "MSF";
        file.Expect("</byteorder><K>");
        int count = CheckColumns(file.Unsigned(format == 119 ? 4 : 2));
        file.Expect("</K><N>");
        long rows = file.Unsigned(format == 117 ? 4 : 8);
        file.Expect("</N><label>");
        file.Take(file.Unsigned(format == 117 ? 1 : 2));
        file.Expect("</label><timestamp>");
        file.Take(file.Unsigned(1));
        file.Expect("</timestamp></header><map>");
        file.Take(14 * 8);
        file.Expect("</map><variable_types>");
        int[] codes = [.. Enumerable.Range(0, count).Select(_ => (int)file.Unsigned(2))];
        file.Expect("</variable_types><varnames>");
        string[] names = file.Texts(count, NameWidthOf(format));
        file.Expect("</varnames><sortlist>");
        file.Take((count + 1) * (format == 119 ? 4 : 2));
        file.Expect("</sortlist><formats>");
        file.Take(count * (format == 117 ? 49 : 57));
        file.Expect("</formats><value_label_names>");
        string[] labelSets = file.Texts(count, NameWidthOf(format));
        file.Expect("</value_label_names><variable_labels>");
        file.Take(count * (format == 117 ? 81 : 321));
        file.Expect("</variable_labels><characteristics>");
        while (file.Ascii(4) == "<ch>")
            file.Take(file.Unsigned(4) + "</ch>".Length);
        file.Expect("aracteristics><data>");
        return new(format, rows, [.. codes.Select((code, k) => Variable(names[k], code, labelSets[k]))]);
    }

    private static int CheckColumns(long count) =>
        count is > 0 and <= Limits.Columns
            ? (int)count
            : throw new InputException(
                $"The Stata file has {count:N0} variables, and from 1 to {Limits.Columns:N0} can be read. Save only those that you need."
            );

    private static StataVariable Variable(string name, int code, string labelSet)
    {
        (StataType type, int width) = code switch
        {
            65_530 => (StataType.Byte, 1),
            65_529 => (StataType.Int, 2),
            65_528 => (StataType.Long, 4),
            65_527 => (StataType.Float, 4),
            65_526 => (StataType.Double, 8),
            32_768 => (StataType.LongText, 8),
            >= 1 and <= 2045 => (StataType.Text, code),
            _ => throw new InvalidDataException(),
        };
        return new(name, type, width, labelSet);
    }
}
