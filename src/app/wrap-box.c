/* Measuring and allocating are the same walk over the children. */
#include "app/wrap-box.h"

#include "app/widgets.h"

#define GAP 5
#define LEAST_REST 80 /* of a line, that is of any use */

struct _SxWrapBox {
    GtkWidget parent;
};

G_DEFINE_FINAL_TYPE(SxWrapBox, sx_wrap_box, GTK_TYPE_WIDGET)

static GtkWidget *visible_from(GtkWidget *child)
{
    while (child && !gtk_widget_should_layout(child))
        child = gtk_widget_get_next_sibling(child);
    return child;
}

static GtkWidget *first(GtkWidget *box)
{
    return visible_from(gtk_widget_get_first_child(box));
}

static GtkWidget *next(GtkWidget *child)
{
    return visible_from(gtk_widget_get_next_sibling(child));
}

static int natural_height(GtkWidget *child)
{
    int natural;

    gtk_widget_measure(child, GTK_ORIENTATION_VERTICAL, -1, NULL, &natural, NULL, NULL);
    return natural;
}

/* The width of a child that starts at `x`, or 0 if it belongs on the next line. */
static int width_at(GtkWidget *child, int x, int width)
{
    bool expands = gtk_widget_get_hexpand(child);
    int least, natural;

    gtk_widget_measure(child, GTK_ORIENTATION_HORIZONTAL, -1, &least, &natural, NULL, NULL);
    if (x > 0 && x + (expands ? least : natural) > width)
        return 0;
    return MAX(MAX(least, 1), expands ? width - x : MIN(natural, width));
}

/* Returns the height that the children take. */
static int flow(GtkWidget *box, int width, bool place)
{
    GtkAllocation cell = {0};

    for (GtkWidget *start = first(box), *end; start; start = end) {
        cell.y += cell.height > 0 ? cell.height + GAP : 0;
        cell.height = cell.x = 0;
        for (end = start; end && (cell.width = width_at(end, cell.x, width)); end = next(end)) {
            cell.height = MAX(cell.height, natural_height(end));
            cell.x += cell.width + GAP;
        }
        for (cell.x = 0; place && start != end; start = next(start)) {
            cell.width = width_at(start, cell.x, width);
            gtk_widget_set_child_visible(start, !gtk_widget_get_hexpand(start) ||
                                                    cell.width >= LEAST_REST);
            gtk_widget_size_allocate(start, &cell, -1);
            cell.x += cell.width + GAP;
        }
    }
    return cell.y + cell.height;
}

static void measure(GtkWidget *box, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
    if (orientation == GTK_ORIENTATION_VERTICAL) {
        *minimum = *natural = flow(box, for_size < 0 ? G_MAXSHORT : for_size, false);
        return;
    }
    for (GtkWidget *child = first(box); child; child = next(child)) {
        int least, wanted;
        gtk_widget_measure(child, orientation, -1, &least, &wanted, NULL, NULL);
        *minimum = MAX(*minimum, least);
        *natural += wanted + GAP;
    }
}

static void size_allocate(GtkWidget *box, int width, int height, int baseline)
{
    flow(box, width, true);
}

static GtkSizeRequestMode get_request_mode(GtkWidget *box)
{
    return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void dispose(GObject *object)
{
    sx_widget_clear(object);
    G_OBJECT_CLASS(sx_wrap_box_parent_class)->dispose(object);
}

static void sx_wrap_box_class_init(SxWrapBoxClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);

    G_OBJECT_CLASS(class)->dispose = dispose;
    widget_class->measure = measure;
    widget_class->size_allocate = size_allocate;
    widget_class->get_request_mode = get_request_mode;
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
}

static void sx_wrap_box_init(SxWrapBox *self)
{
}
